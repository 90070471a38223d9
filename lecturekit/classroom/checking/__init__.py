"""The kinds of answer, and how one answer is compared with its key."""
