"""The subcommands. Each loads what it needs only when it runs, so that none pays for another."""
