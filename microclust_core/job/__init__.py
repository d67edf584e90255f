"""The job file, checked. It loads quickly, since every DAG file parses its job."""
