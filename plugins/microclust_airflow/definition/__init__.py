"""What a DAG is defined from: its job, arguments, Params and description."""
