"""The command language: one for the command bar, the shell, scripts, demos and session files."""
