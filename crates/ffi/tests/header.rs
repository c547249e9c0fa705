//! The header is generated. With `UPDATE_HEADER=1`, this test writes it afresh.

#[test]
fn the_header_matches_the_source() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let (path, mut fresh) = (root.join("include/retromux.h"), Vec::new());
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut fresh);
    if std::env::var_os("UPDATE_HEADER").is_some() {
        std::fs::write(&path, &fresh).unwrap();
    }
    assert!(
        std::fs::read(path).unwrap() == fresh,
        "run UPDATE_HEADER=1 cargo test -p retromux-ffi"
    );
}
