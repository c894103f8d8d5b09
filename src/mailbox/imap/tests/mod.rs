mod mirror;
mod secret;
