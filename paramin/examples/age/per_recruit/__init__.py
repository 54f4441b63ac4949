"""The tables of Kvamme and Bogstad (2007), for `paramin ypr`. There is nothing in them to fit."""
