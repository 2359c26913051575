// A jspurefix initiator: node initiator.js PORT SENDER. See ../engine.py for how it is driven.
// Messages in and out are jspurefix's own objects, so it does all of the encoding and parsing.
require('reflect-metadata')
const readline = require('node:readline')
const { AsciiSession, EmptyLogFactory, SessionLauncher } = require('jspurefix')

const [port, sender] = process.argv.slice(2)
const tell = (event, detail = null) => console.log(JSON.stringify([event, detail]))
const withDates = (key, value) => (key === 'TransactTime' ? new Date(value) : value)

class Session extends AsciiSession {
  constructor (config) {
    super(config)
    // An initiator checks nothing against its dictionary unless it is asked to.
    this.checkMsgIntegrity = true
  }

  onReady () {
    tell('logon')
    readline
      .createInterface({ input: process.stdin })
      .on('line', (line) => this.send(...JSON.parse(line, withDates)))
      .on('close', () => this.done())
  }

  onApplicationMsg (type, view) {
    tell('in', view.toObject())
  }

  peerLogout (view) {
    tell('in', view.toObject())
    super.peerLogout(view)
  }

  onEncoded (type, text) {
    tell('out', text.replaceAll('\x01', '|'))
  }

  onStopped (error) {
    if (error) fail(error)
  }

  onDecoded () {}

  onLogon () {
    return true
  }
}

class Launcher extends SessionLauncher {
  makeFactory () {
    return { makeSession: (config) => new Session(config) }
  }
}

function fail (error) {
  console.error(error)
  process.exit(1)
}

const description = {
  application: {
    type: 'initiator',
    name: sender,
    protocol: 'ascii',
    dictionary: 'qf44',
    tcp: { host: '127.0.0.1', port: Number(port) }
  },
  BeginString: 'FIX.4.4',
  SenderCompId: sender,
  TargetCompID: 'FIXGW',
  HeartBtInt: 30,
  ResetSeqNumFlag: true
}
new Launcher(description, null, new EmptyLogFactory()).run().catch(fail)
