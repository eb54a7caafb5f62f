"""The edits behind the toolkit."""
