"""Runs folders of SBML files, and holds the results against other simulators."""
