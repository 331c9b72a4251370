"""The instances to test on: families, hard cases, generators and shrinking."""
