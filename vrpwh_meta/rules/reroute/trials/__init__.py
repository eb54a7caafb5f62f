"""What becomes of the edits of a trial: they are completed, costed and read, and then kept or undone."""
