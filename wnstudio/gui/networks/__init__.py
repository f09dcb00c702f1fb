"""The Today and My designs tabs, on which networks are drawn and edited."""
