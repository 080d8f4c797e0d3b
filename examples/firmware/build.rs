use std::{env, fs, path::Path};

fn main() {
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rerun-if-changed=memory.x");
    println!("cargo::rerun-if-env-changed=MODEL");
    let model = env::var("MODEL").unwrap_or("src/press_model.rs".into());
    println!("cargo::rerun-if-changed={model}");
    let source = fs::read_to_string(&model).expect("MODEL names an exported Rust module");
    // An included file may not open with inner attributes.
    let module = &source[source.find("pub mod device").expect("the theory is of a table")..];
    let out = Path::new(&env::var("OUT_DIR").expect("cargo sets it")).join("model.rs");
    fs::write(out, format!("#[allow(dead_code)]\n{module}")).expect("cargo's folder is writable");
}
