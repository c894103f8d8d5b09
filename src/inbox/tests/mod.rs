mod filter;
mod recovery;
mod scanning;
mod standing;
