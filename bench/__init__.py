"""Measurements that take too long for the tests. Run them from the top of the checkout."""
