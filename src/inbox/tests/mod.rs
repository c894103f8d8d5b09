mod filter;
mod recovery;
mod saved;
mod scanning;
mod standing;
