"""The forms that some helpers take where reloads, pairs, mixed loads or crews' rules count.

numba compiles the search a second time with these in the place of the plain ones, so no other day
pays for them. A reload is a mark on the leg that it lies in, and a pair is two customers.
"""
