"""Cox's proportional hazards model (lessons 5.1 and 5.2)."""
