"""The ltea program, with a module for each command. Programs should not import it."""
