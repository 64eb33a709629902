// An ordinary Express application. Nothing in it knows of Berth.
import express from 'express';

const app = express();
app.get('/', (req, res) => res.json({ currency: process.env.CURRENCY, client: req.ip, secure: req.secure }));
app.listen(3000);
