"""A store of energy against prices, alone or beside a wind or solar plant."""
