"""Move a job's result, with its ids, decisions and history, from one database to another."""
