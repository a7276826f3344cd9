"""The tables and figure captions of each section. The templates hold the prose around them."""
