"""Fetching from the public archives: the only part of clavr that uses the network.

Addresses and protocols follow the services' documentation and their clients' source.
"""
