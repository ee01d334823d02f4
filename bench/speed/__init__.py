"""What compare.py times: the models, the peers, and the rows of its table."""
