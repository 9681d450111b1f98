"""The workstation, the shell and the command line."""
