"""The inhomogeneous Galton-Watson tree of Rasmussen, Pedersen and Olsen."""
