"""Probes that look for faults which nobody listed, and give the same requests in every run.

An API declares what can vary in its requests and what must stay true of the answers.
"""
