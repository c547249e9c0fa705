//! Arithmetic and the condition codes. A byte operand has a zero high half.

pub(super) const MOV: u8 = 1;
pub(super) const CMP: u8 = 2;
pub(super) const BIT: u8 = 3;
pub(super) const BIC: u8 = 4;
pub(super) const BIS: u8 = 5;
pub(super) const ADD: u8 = 6;
pub(super) const XOR: u8 = 7;
pub(super) const SUB: u8 = 0o16;

// Single-operand instructions, by bits 6-11.
pub(super) const SWAB: u8 = 0o03;
pub(super) const CLR: u8 = 0o50;
pub(super) const COM: u8 = 0o51;
pub(super) const INC: u8 = 0o52;
pub(super) const DEC: u8 = 0o53;
pub(super) const NEG: u8 = 0o54;
pub(super) const ADC: u8 = 0o55;
pub(super) const SBC: u8 = 0o56;
pub(super) const TST: u8 = 0o57;
pub(super) const ROR: u8 = 0o60;
pub(super) const ROL: u8 = 0o61;
pub(super) const ASR: u8 = 0o62;
pub(super) const ASL: u8 = 0o63;
pub(super) const SXT: u8 = 0o67;

#[derive(Clone, Copy)]
pub(super) struct Codes {
    /// The last result, sign-extended: N is its sign, and Z says that its low half is zero.
    nz: i32,
    v: bool,
    c: bool,
}

const fn sign(byte: bool) -> u16 {
    if byte { 0x80 } else { 0x8000 }
}

const fn mask(byte: bool) -> u16 {
    if byte { 0xff } else { 0xffff }
}

impl Codes {
    pub fn new(n: bool, z: bool, v: bool, c: bool) -> Self {
        Self { nz: i32::from(n) << 31 | i32::from(!z), v, c }
    }

    #[inline(always)]
    fn n(&self) -> bool {
        self.nz < 0
    }

    #[inline(always)]
    fn z(&self) -> bool {
        self.nz as u16 == 0
    }

    pub fn bits(self) -> u16 {
        u16::from(self.n()) << 3
            | u16::from(self.z()) << 2
            | u16::from(self.v) << 1
            | u16::from(self.c)
    }

    pub fn from_bits(bits: u16) -> Self {
        Self::new(bits & 8 != 0, bits & 4 != 0, bits & 2 != 0, bits & 1 != 0)
    }

    /// Sets N, Z and V, and returns the result cut to its width.
    #[inline(always)]
    pub fn result<const BYTE: bool>(&mut self, value: u16, overflow: bool) -> u16 {
        let value = value & mask(BYTE);
        self.nz = if BYTE { (value as i8).into() } else { (value as i16).into() };
        self.v = overflow;
        value
    }

    #[inline(always)]
    fn subtract<const BYTE: bool>(&mut self, from: u16, amount: u16) -> u16 {
        let difference = from.wrapping_sub(amount);
        self.c = from < amount;
        self.result::<BYTE>(difference, (from ^ amount) & (from ^ difference) & sign(BYTE) != 0)
    }

    #[inline(always)]
    fn add<const BYTE: bool>(&mut self, left: u16, right: u16) -> u16 {
        let sum = left.wrapping_add(right) & mask(BYTE);
        self.c = sum < left;
        self.result::<BYTE>(sum, (left ^ sum) & (right ^ sum) & sign(BYTE) != 0)
    }

    #[inline(always)]
    fn shifted<const BYTE: bool>(&mut self, value: u16, carry: bool) -> u16 {
        self.c = carry;
        self.result::<BYTE>(value, (value & sign(BYTE) != 0) != carry)
    }

    #[inline(always)]
    pub fn double<const OP: u8, const BYTE: bool>(&mut self, source: u16, target: u16) -> u16 {
        match OP {
            CMP => self.subtract::<BYTE>(source, target),
            SUB => self.subtract::<BYTE>(target, source),
            ADD => self.add::<BYTE>(target, source),
            BIT => self.result::<BYTE>(target & source, false),
            BIC => self.result::<BYTE>(target & !source, false),
            BIS => self.result::<BYTE>(target | source, false),
            XOR => self.result::<BYTE>(target ^ source, false),
            _ => self.result::<BYTE>(source, false),
        }
    }

    #[inline(always)]
    pub fn single<const OP: u8, const BYTE: bool>(&mut self, value: u16) -> u16 {
        let (carry, top) = (u16::from(self.c), value & sign(BYTE));
        match OP {
            CLR => self.add::<BYTE>(0, 0),
            TST => self.add::<BYTE>(value, 0),
            COM => {
                self.c = true;
                self.result::<BYTE>(!value, false)
            }
            INC => self.result::<BYTE>(value.wrapping_add(1), value == sign(BYTE) - 1),
            DEC => self.result::<BYTE>(value.wrapping_sub(1), value == sign(BYTE)),
            NEG => self.subtract::<BYTE>(0, value),
            ADC => self.add::<BYTE>(value, carry),
            SBC => self.subtract::<BYTE>(value, carry),
            ROR => self.shifted::<BYTE>(value >> 1 | (carry * sign(BYTE)), value & 1 != 0),
            ROL => self.shifted::<BYTE>(value << 1 | carry, top != 0),
            ASR => self.shifted::<BYTE>(value >> 1 | top, value & 1 != 0),
            ASL => self.shifted::<BYTE>(value << 1, top != 0),
            SXT => self.result::<BYTE>(if self.n() { 0xffff } else { 0 }, false),
            _ => {
                self.add::<true>(value >> 8, 0);
                value.swap_bytes()
            }
        }
    }

    /// Whether a branch is taken. The condition is bit 15 and bits 8-10 of the instruction.
    #[inline(always)]
    pub fn allow<const CONDITION: u8>(&self) -> bool {
        let holds = match CONDITION >> 1 {
            0 => true,
            1 => self.z(),
            2 => self.n() != self.v,
            3 => self.z() || self.n() != self.v,
            4 => self.n(),
            5 => self.c || self.z(),
            6 => self.v,
            _ => self.c,
        };
        holds == (CONDITION & 1 == 1)
    }
}
