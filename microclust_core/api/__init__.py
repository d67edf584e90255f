"""The public classes and functions. Only the command line imports them."""
