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
    let mend = |block| data.split(|&byte| byte == b'|').flat_map(block).collect::<Vec<u8>>();
    let menders: [fn(&[u8]) -> Vec<u8>; 2] = [mend_pdp11, mend_nova];
    for (architecture, mender) in [Architecture::Pdp11, Architecture::Nova].into_iter().zip(menders)
    {
        Program::read(architecture, data).ok();
        Program::read(architecture, &mend(mender)).ok();
    }
});
