mod import;
mod real_data;
mod scenes;
