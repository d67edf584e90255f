"""Help with a job before it runs: `init` proposes one for a database, and `check` inspects one."""
