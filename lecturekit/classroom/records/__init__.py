"""What an instructor keeps: the roster, the key, marks and the LMS's files."""
