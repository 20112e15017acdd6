"""Reproduces Tables 3 to 6 of Altinoz and Yilmaz (2019), into docs/paper.md."""
