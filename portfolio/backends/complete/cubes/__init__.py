"""Cube-and-conquer (Heule, Kullmann, Wieringa and Biere 2011): one formula on many cores."""
