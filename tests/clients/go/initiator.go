// A stock QuickFIX/Go initiator that runs a settings file. See ../engine.py for how it is driven.
// A body starts with the SenderCompID(49) of the session that is to send it.
package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strings"
	"sync"

	"github.com/quickfixgo/quickfix"
	"github.com/quickfixgo/quickfix/config"
	"github.com/quickfixgo/quickfix/datadictionary"
)

const heartBtInt quickfix.Tag = 108

type application struct {
	printing sync.Mutex
	sessions map[string]quickfix.SessionID
}

func (a *application) tell(event, text string) {
	a.printing.Lock()
	defer a.printing.Unlock()
	check(json.NewEncoder(os.Stdout).Encode([]string{event, strings.ReplaceAll(text, "\x01", "|")}))
}

func (a *application) OnCreate(id quickfix.SessionID) { a.sessions[id.SenderCompID] = id }

func (a *application) OnLogon(id quickfix.SessionID) { a.tell("logon", id.SenderCompID) }

func (a *application) OnLogout(quickfix.SessionID) {}

func (a *application) ToAdmin(m *quickfix.Message, id quickfix.SessionID) {
	// It promises a heartbeat that it will not keep, so as to be sent a TestRequest.
	if id.SenderCompID == "IDLE" && m.Body.Has(heartBtInt) {
		m.Body.SetInt(heartBtInt, 1)
	}
	a.tell("out", m.String())
}

func (a *application) ToApp(m *quickfix.Message, id quickfix.SessionID) error {
	a.ToAdmin(m, id)
	return nil
}

func (a *application) FromAdmin(m *quickfix.Message, _ quickfix.SessionID) quickfix.MessageRejectError {
	a.tell("in", m.String())
	return nil
}

func (a *application) FromApp(m *quickfix.Message, id quickfix.SessionID) quickfix.MessageRejectError {
	return a.FromAdmin(m, id)
}

// dictionary reads the application dictionary, which every session in the file shares.
func dictionary(settings *quickfix.SessionSettings) *datadictionary.DataDictionary {
	key := config.DataDictionary
	if settings.HasSetting(config.AppDataDictionary) {
		key = config.AppDataDictionary
	}
	return must(datadictionary.Parse(must(settings.Setting(key))))
}

// parse uses the dictionary to find the repeating groups.
func parse(id quickfix.SessionID, kind, fields string, d *datadictionary.DataDictionary) *quickfix.Message {
	body := fmt.Sprintf("35=%s|%s|", kind, fields)
	text := fmt.Sprintf("8=%s|9=%d|%s10=000|", id.BeginString, len(body), body)
	parsed, message := quickfix.NewMessage(), quickfix.NewMessage()
	raw := bytes.NewBufferString(strings.ReplaceAll(text, "|", "\x01"))
	check(quickfix.ParseMessageWithDataDictionary(parsed, raw, nil, d))
	parsed.Header.CopyInto(&message.Header.FieldMap)
	message.Body = parsed.Body
	return message
}

func main() {
	settings := must(quickfix.ParseSettings(must(os.Open(os.Args[1]))))
	app := &application{sessions: map[string]quickfix.SessionID{}}
	store, logs := quickfix.NewMemoryStoreFactory(), quickfix.NewNullLogFactory()
	initiator := must(quickfix.NewInitiator(app, store, settings, logs))
	check(initiator.Start())

	var groups *datadictionary.DataDictionary
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var line [2]string
		check(json.Unmarshal(lines.Bytes(), &line))
		sender, _, _ := strings.Cut(strings.TrimPrefix(line[1], "49="), "|")
		id := app.sessions[sender]
		if groups == nil {
			groups = dictionary(settings.SessionSettings()[id])
		}
		check(quickfix.SendToTarget(parse(id, line[0], line[1], groups), id))
	}
	initiator.Stop()
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
