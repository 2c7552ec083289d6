"""Loading trips onto whole trees."""
