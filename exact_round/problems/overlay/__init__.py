"""Section 5: overlay multicast design."""
