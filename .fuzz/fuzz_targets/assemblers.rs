//! Both assemblers. Whatever they refuse, they name a line that the source has.

#![no_main]

use retromux_hosts::{Architecture, LoadError, Program, decode_text};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(source) = decode_text(data) else { return };
    for architecture in [Architecture::Pdp11, Architecture::Nova] {
        if let Err(LoadError::Source(errors)) = Program::read(architecture, data) {
            let lines = 1..=source.lines().count().max(1);
            assert!(!errors.is_empty() && errors.iter().all(|error| lines.contains(&error.line)));
        }
    }
});
