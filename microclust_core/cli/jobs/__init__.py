"""The commands that work on a job."""
