"""Methods that turn a job's inputs into a result."""
