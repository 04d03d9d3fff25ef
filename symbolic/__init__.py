"""Laws, models and exact algebra. Private: import the public names from `symqueue`."""
