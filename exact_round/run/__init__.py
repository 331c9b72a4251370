"""One run of any problem: the instance, snapping, the result and the certificate."""
