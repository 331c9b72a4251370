"""Random sources that fork, and the confirmation of what they find."""
