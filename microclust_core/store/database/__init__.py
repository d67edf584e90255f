"""Reach a server and run statements on it: logins, sessions, retries and batches."""
