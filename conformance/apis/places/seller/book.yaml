# Made-up places. A file for `serve --data` has this form.
threshold: 5
addresses:
  - id: "ie/cork#harbour 5:0"
    streetNr: "5"
    streetName: Harbour
    streetType: Road
    city: Cork
    postcode: T12 X2Y3
    country: Ireland
    latitude: "51.898500"
    longitude: "-8.475600"
    label: CORKIE05
  - {id: cork-harbour-5-2, streetNr: "5", unit: "2", streetName: Harbour, streetType: Road, city: Cork, postcode: T12 X2Y3, country: Ireland}
  - {id: cork-harbour-7, streetNr: "7", streetNrLast: "9", streetName: Harbour, streetType: Road, city: Cork, postcode: T12 X2Y4, country: Ireland}
  - {id: lodz-prozna-3, streetNr: "3", streetName: Próżna, streetType: ulica, city: Łódź, postcode: 90-001, country: Poland,
     latitude: "51.759200", longitude: "19.456000", label: LODZPL03}
  - {id: cork-exchange-40, streetNr: "40", streetName: Exchange, streetType: Street, city: Cork, postcode: T12 E4E0, country: Ireland}
  - &mill {id: cork-mill-12-1, streetNr: "12", unit: "1", streetName: Mill, streetType: Lane, city: Cork, postcode: T23 M1L2, country: Ireland}
  - {<<: *mill, id: cork-mill-12-2, unit: "2"}
  - &tower {id: cork-dock-1-1, streetNr: "1", unit: "1", streetName: Dock, streetType: Quay, city: Cork, postcode: T12 D0C1, country: Ireland}
  - {<<: *tower, id: cork-dock-1-2, unit: "2"}
  - {<<: *tower, id: cork-dock-1-3, unit: "3"}
  - {<<: *tower, id: cork-dock-1-4, unit: "4"}
  - {<<: *tower, id: cork-dock-1-5, unit: "5"}
  - {<<: *tower, id: cork-dock-1-6, unit: "6"}
sites:
  - &room {id: "site/harbour#1", address: "ie/cork#harbour 5:0", name: Meet-me room, owner: Example Estates, customer: Example Exchange, room: "1"}
  - {<<: *room, id: site-harbour-2, name: Basement cage, customer: Example Bank, room: "2", public: false}
  - {<<: *room, id: site-harbour-3, name: Roof cabinet, room: "3", onNet: false}
  - {id: site-lodz-1, address: lodz-prozna-3, name: Węzeł Łódź}
  - {id: site-mill-1, address: cork-mill-12-1, name: Mill office, public: false}
  - &hall {id: site-exchange-1, address: cork-exchange-40, name: Hall 1, room: "1"}
  - {<<: *hall, id: site-exchange-2, name: Hall 2, room: "2"}
  - {<<: *hall, id: site-exchange-3, name: Hall 3, room: "3"}
  - {<<: *hall, id: site-exchange-4, name: Hall 4, room: "4"}
  - {<<: *hall, id: site-exchange-5, name: Hall 5, room: "5"}
  - {<<: *hall, id: site-exchange-6, name: Hall 6, room: "6", public: false}
