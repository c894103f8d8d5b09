mod filter;
mod recovery;
mod saved;
mod scanning;
mod status;
