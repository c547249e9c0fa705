//! Both tape loaders: on the bytes as they are, and as blocks with their checksums put right, which
//! chance would seldom do.

#![no_main]

use retromux_hosts::{Architecture, Program};

fn mend_pdp11(block: &[u8]) -> Vec<u8> {
    let [low, high] = (block.len() as u16 + 4).to_le_bytes();
    let mut mended = [&[1, 0, low, high], block].concat();
    mended.push(mended.iter().fold(0, |sum: u8, &byte| sum.wrapping_sub(byte)));
    mended
}

fn mend_nova(block: &[u8]) -> Vec<u8> {
    let words = block.as_chunks().0.iter().copied().map(u16::from_le_bytes);
    let checksum = words.fold(0, u16::wrapping_sub).to_le_bytes();
    let (head, data) = block.split_at(block.len().min(4));
    [head, &checksum, data].concat()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let blocks = || data.split(|&byte| byte == b'|');
    let tapes: [(Architecture, Vec<u8>); 2] = [
        (Architecture::Pdp11, blocks().flat_map(mend_pdp11).collect()),
        (Architecture::Nova, blocks().flat_map(mend_nova).collect()),
    ];
    for (architecture, mended) in tapes {
        Program::read(architecture, data).ok();
        Program::read(architecture, &mended).ok();
    }
});
