"""Everything that is done about formulon's differences from Excel. `rows` declares each one."""
