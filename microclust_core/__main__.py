"""`python -m microclust_core` is the `microclust` command."""

from microclust_core.cli import main

main()
