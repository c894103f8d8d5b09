mod run;
mod shell;
mod template;
