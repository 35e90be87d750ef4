//! Tip accounts, as their vendors published them. A wrong one loses money, so a list that only
//! third parties give is left out, and the user supplies it.

use solana_sdk::pubkey::Pubkey;

macro_rules! accounts {
    ($($address:literal),* $(,)?) => { &[$(Pubkey::from_str_const($address)),*] };
}

pub const JITO: &[Pubkey] = accounts![
    "96gYZGLnJYVFmbjzopPSU6QiEV5fGqZNyN9nmNhvrZU5",
    "HFqU5x63VTqvQss8hp11i4wVV8bD44PvwucfZ2bU7gRe",
    "Cw8CFyM9FkoMi7K7Crf6HNQqf4uEMzpKw6QNghXLvLkY",
    "ADaUMid9yfUytqMBgopwjb2DTLSokTSzL1zt6iGPaS49",
    "DfXygSm4jCyNCybVYYK6DwvWqjKee8pbDmJGcLWNDXjh",
    "ADuUkR4vqLUMWXxW9gh6D6L8pMSawimctcNZ5pGwDcEt",
    "DttWaMuVvTiduZRnguLF7jNxTgiMBZ1hyAumKUiL2KRL",
    "3AVi9Tg9Uo68tJfuvoKvqKNWKkC5wPdSSdeBnizKZ6jT",
];

pub const HELIUS: &[Pubkey] = accounts![
    "4ACfpUFoaSD9bfPdeu6DBt89gB6ENTeHBXCAi87NhDEE",
    "D2L6yPZ2FmmmTKPgzaMKdhu6EWZcTpLy1Vhx8uvZe7NZ",
    "9bnz4RShgq1hAnLnZbP8kbgBg1kEmcJBYQq3gQbmnSta",
    "5VY91ws6B2hMmBFRsXkoAAdsPHBJwRfBht4DXox3xkwn",
    "2nyhqdwKcJZR2vcqCyrYsaPVdAnFoJjiksCXJ7hfEYgD",
    "2q5pghRs6arqVjRvT5gfgWfWcHWmw1ZuCzphgd5KfWGJ",
    "wyvPkWjVZz1M8fHQnMMCDTQDbkManefNNhweYk5WkcF",
    "3KCKozbAaF75qEU33jtzozcJ29yJuaLJTy2jFdzUY8bT",
    "4vieeGHPYPG2MmyPRcYjdiDmmhN3ww7hsFNap8pVN3Ey",
    "4TQLFNWK8AovT1gFvda5jfw2oJeRMKEmw7aH6MGBJ3or",
];

pub const NOZOMI: &[Pubkey] = accounts![
    "TEMPaMeCRFAS9EKF53Jd6KpHxgL47uWLcpFArU1Fanq",
    "noz3jAjPiHuBPqiSPkkugaJDkJscPuRhYnSpbi8UvC4",
    "noz3str9KXfpKknefHji8L1mPgimezaiUyCHYMDv1GE",
    "noz6uoYCDijhu1V7cutCpwxNiSovEwLdRHPwmgCGDNo",
    "noz9EPNcT7WH6Sou3sr3GGjHQYVkN3DNirpbvDkv9YJ",
    "nozc5yT15LazbLTFVZzoNZCwjh3yUtW86LoUyqsBu4L",
    "nozFrhfnNGoyqwVuwPAW4aaGqempx4PU6g6D9CJMv7Z",
    "nozievPk7HyK1Rqy1MPJwVQ7qQg2QoJGyP71oeDwbsu",
    "noznbgwYnBLDHu8wcQVCEw6kDrXkPdKkydGJGNXGvL7",
    "nozNVWs5N8mgzuD3qigrCG2UoKxZttxzZ85pvAQVrbP",
    "nozpEGbwx4BcGp6pvEdAh1JoC2CQGZdU6HbNP1v2p6P",
    "nozrhjhkCr3zXT3BiT4WCodYCUFeQvcdUkM7MqhKqge",
    "nozrwQtWhEdrA6W8dkbt9gnUaMs52PdAv5byipnadq3",
];

pub const LIGHTBRIDGE: &[Pubkey] = accounts![
    "vsn7B5w2z1eopfoBmwd1eDakvFUUatmmMwdMJJ37m8e",
    "vsn7szXXVgeAu6jW7YcCB6vUvYTnWwRgUhhecS87Ynd",
    "vsnL7iaCzAsfgjBs1RupXmUrYjkVgXzGpzK3WwzSvcr",
    "vsnQHLdhyfnsH433UsXTwhvN51GHqWxeJa9UqbBSVii",
    "vsnRAHFiGjQyJ7Yc3dEDXwkeys94AVmKh6zpk3vniQh",
    "vsnZSeFgToWvR1ZJoMcMqcVYss7vE15yxHxgHnC85Tb",
    "vsncMHAQEfRXvMkmeWaAk2thDziTVP1wqYqUAR8isqn",
    "vsncn9qJ31kadx4JNc8mfoX5yQs7GWNf9aELBVhTRPQ",
    "vsngK2qBBVJZfWhMxruQmDnrzBmD6UaZdiMee6vho4m",
    "vsnqiBRqfLRviiyNjYZNVzxNB1dAE9JSzVCN3VKkdU4",
];

pub const AURA: &[Pubkey] = accounts![
    "aura2NHPnnLkPWPXkcqeHkRisDT2b8vy76eMgXH6TsL",
    "auraMDpDVVWxwrJDtBz3Nhog4WGtbrGK2v8y3Pda7ei",
    "auraMkDXGTE678N8LX6cqSV5JJKDpgavVcubPudaVrs",
    "auraSRE5x8CMKbPKto1AkWjLaH4SowAJeAfGqAtdmDC",
    "aurahN2ezg2Ktb2vrDVWqe9yunSZJajzPNTevECSGV4",
    "aurajDJ4Eoq7L6AW36frV8PrrSjf6WMfDjEraU5iFPC",
    "aurarguyidxqBCVtDdoi1FiKrFr3CyyNELGPaU2MWLy",
];

pub const MOONLAND: &[Pubkey] = accounts![
    "moon54DmZ775AepMCPLg1wxGqDNbG3G6CQu3rALggRF",
    "moonwDUA7UjNWiYQFUkymrV21JUw4yEG3rQsTi8kxLq",
    "moonhMCQ4DrQDMwmqZFD34m4t9MsTkeCWqEfx6mZEXn",
    "moonAb4fx2gtqTymPNwSWHmGtTYHJRMz8UJZgWcnMkt",
];

pub const BLOCKRAZOR: &[Pubkey] = accounts![
    "FjmZZrFvhnqqb9ThCuMVnENaM3JGVuGWNyCAxRJcFpg9",
    "6No2i3aawzHsjtThw81iq1EXPJN6rh8eSJCLaYZfKDTG",
    "A9cWowVAiHe9pJfKAj3TJiN9VpbzMUq6E4kEvf5mUT22",
    "Gywj98ophM7GmkDdaWs4isqZnDdFCW7B46TXmKfvyqSm",
    "68Pwb4jS7eZATjDfhmTXgRJjCiZmw1L7Huy4HNpnxJ3o",
    "4ABhJh5rZPjv63RBJBuyWzBK3g9gWMUQdTZP2kiW31V9",
    "B2M4NG5eyZp5SBQrSdtemzk5TqVuaWGQnowGaCBt8GyM",
    "5jA59cXMKQqZAVdtopv8q3yyw9SYfiE3vUCbt7p8MfVf",
    "5YktoWygr1Bp9wiS1xtMtUki1PeYuuzuCF98tqwYxf61",
    "295Avbam4qGShBYK7E9H5Ldew4B3WyJGmgmXfiWdeeyV",
    "EDi4rSy2LZgKJX74mbLTFk4mxoTgT6F7HxxzG2HBAFyK",
    "BnGKHAC386n4Qmv9xtpBVbRaUTKixjBe3oagkPFKtoy6",
    "Dd7K2Fp7AtoN8xCghKDRmyqr5U169t48Tw5fEd3wT9mq",
    "AP6qExwrbRgBAVaehg4b5xHENX815sMabtBzUzVB4v8S",
];
