"""Annealing for blocking and longest waits: a few jobs are taken out, and each is put back at its best places.

The idea is that of Gröflin and Klinkert (2009).
"""
