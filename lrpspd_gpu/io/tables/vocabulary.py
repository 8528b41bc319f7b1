"""The words that headers and sheet names are made of, in English, German, French, Dutch, Spanish, Turkish and Italian.

Words are in lower case, without accents, and mostly in the singular. Each stands for one concept.
"""

from fractions import Fraction
from typing import NamedTuple

CONCEPTS = {
    "id": "id identifier identifiant identificador "
    "code no nr num ref reference key kod kodu codigo codice node kennung",
    "number": "number nummer numero numara numarasi n",
    "name": "name naam nom nome ad adi isim ismi unvan bezeichnung label raison",
    "nombre": "nombre",  # a name in Spanish, a count in French
    "description": "description beschreibung omschrijving descripcion aciklama libelle",
    "customer": "customer client cust kunde klant cliente musteri account store shop outlet filiale winkel magasin "
    "tienda magaza bayi debtor debitor debiteur consignee shipto recipient empfanger afnemer",
    "site": "site location standort locatie lieu ubicacion konum lokasyon point punto nokta emplacement sitio",
    "stop": "stop stopp halt arret parada durak visit besuch",
    "depot": "depot warehouse facility facilities hub dc lager magazijn entrepot almacen deposito depo plant werk "
    "distribution distributie niederlassung vestiging plateforme magazzino tesis",
    "vehicle": "vehicle truck lorry lorries fleet fahrzeug lkw fuhrpark flotte voertuig vrachtwagen wagen wagenpark "
    "vehicule camion vehiculo flota arac kamyon filo veicolo",
    "van": "van",  # a vehicle in English, "from" in Dutch
    "type": "type typ kind art soort tipo tur turu tip tipi role rolle category categorie kategorie categoria class",
    "x": "x easting rechtswert",
    "y": "y northing hochwert",
    "lat": "lat latitude latitud latitudine breitengrad breite breedtegraad breedte enlem",
    "lon": "lon lng long longitude longitud longitudine langengrad lange lengtegraad lengte boylam",
    "coordinate": "coord coordinate coordinaat coordinaten koordinate koordinat coordonnee coordenada pos position gps "
    "geo geog geogr geographic geographische wgs deg degree grad decimal geografische latlon",
    "deliver": "deliver delivery deliveries delivered liefer lieferung anlieferung auslieferung zustellung geliefert "
    "lever levering leveren aflever aflevering geleverd livraison livre livrer entrega entregar entregada entregado "
    "reparto teslimat teslim dagitim sevkiyat consegna dropoff linehaul outbound out shipped vollgut",
    "drop": "drop",
    "demand": "demand bedarf nachfrage vraag demande demanda talep domanda order ordered bestell bestelling commande "
    "pedido siparis",
    "pickup": "pickup return returned returnable collect collection collected backhaul empties leergut retour retoure "
    "ruck rucknahme ruckgabe rucklauf abhol abholung ophaal ophalen ophaling emballage collecte ramassage enlevement "
    "reprise vide recogida recoger recogido recoleccion devolucion retorno iade toplama bos ritiro reso resi back",
    "quantity": "quantity quantities qty amount menge hoeveelheid quantite qte cantidad miktar quantita load size",
    "measure": "weight gewicht poids peso agirlik volume volumen hacim",
    "count": "count anzahl aantal adet adedi sayi sayisi",
    "available": "available availability verfugbar beschikbaar disponible mevcut",
    "capacity": "capacity capacities kapazitat capaciteit capacite capacidad kapasite capacita payload nutzlast "
    "laadvermogen throughput durchsatz",
    "cap": "cap",  # also Italy's postcode
    "cost": "cost kost kosten cout coste costo maliyet gider frais gasto charge fee rate price preis tarif",
    "rent": "rent rental miete huur loyer alquiler kira lease affitto",
    "fixed": "fixed fix fixe vast vaste fijo fija sabit fisso setup overhead",
    "variable": "variable variabel variabele degisken",
    "open": "open opening offnung offnet eroffnung geoffnet ouverture apertura acilis",
    "close": "close closing schliess schliessung schliesst sluiting sluit fermeture cierre kapanis",
    "start": "start from begin beginn earliest ready von ab fruheste fruhestens vanaf debut desde inicio baslangic "
    "erken after",
    "end": "end to until till latest due deadline bis spateste spatestens ende tot eind einde naar nach fin hasta "
    "bitis gec before",
    "origin": "origin origine origen source quelle herkomst kaynak nereden i",
    "destination": "destination dest destino target ziel bestemming hedef nereye vers j",
    "time": "time zeit tijd heure hora horaire horario saati saatleri uhrzeit temps tiempo zaman arrival ankunft",
    "window": "window fenster venster fenetre creneau plage ventana franja pencere aralik araligi slot tw",
    "service": "service servicio servis hizmet unloading unload loading handling dwell entlade standzeit lostijd "
    "dechargement descarga bosaltma",
    "duration": "duration dauer duur duree duracion sure suresi",
    "distance": "distance dist entfernung distanz strecke afstand distancia mesafe uzaklik distanza length mileage "
    "range reichweite",
    "route": "route tour trip rit tournee ruta rota sefer",
    "shift": "shift schicht dienst vardiya working arbeit calisma business",
    "travel": "travel drive driving fahr fahrt reis rij trajet viaje seyahat "
    "road strasse weg routier routiere carretera yol",
    "matrix": "matrix matrice matriz matris od",
    "speed": "speed geschwindigkeit snelheid vitesse velocidad hiz",
    "max": "max maximum maximal maximale maximo maxima maksimum maks azami limit limite hochst longest",
    "rule": "must only required require requirement allowed permitted forbidden mandatory restriction restricted "
    "minimum exclusive nur muss pflicht erlaubt verplicht alleen toegestaan obligatoire seulement autorise "
    "obligatorio solo permitido zorunlu sadece",
    "per": "per pro par por basi basina each je",
    "day": "day tag dag jour dia gun gunu",
    "week": "week woche semaine semana hafta",
    "month": "month monat maand mois mes",
    "year": "year jahr jaar annee ano yil",
    "daily": "daily taglich tages dagelijks journalier journaliere quotidien quotidienne diario diaria gunluk",
    "weekly": "weekly wochentlich wekelijks hebdomadaire semanal haftalik",
    "monthly": "monthly monatlich maandelijks mensuel mensual aylik",
    "yearly": "yearly annual annually jahrlich jahres jaarlijks annuel anual yillik pa",
    "percent": "percent percentage pct share ratio quote prozent anteil procent pourcentage taux porcentaje yuzde oran",
    "total": "total totals sum subtotal summe gesamt gesamtsumme zwischensumme insgesamt totaal subtotaal som somme "
    "suma totale toplam",
    "average": "average avg mean durchschnitt gemiddeld gemiddelde moyenne moyen promedio medio media ortalama",
    "old": "old copy backup bak previous prev last former alt kopie vorjahr oud ancien copie antiguo copia eski yedek",
    "date": "date datum fecha tarih weekday wochentag weekdag updated created since",
    "other": "address adresse adres direccion street straat rue calle sokak postcode postal zip plz postleitzahl posta "
    "city town stadt ort plaats ville ciudad sehir il ilce region regio bolge province state country land pays pais "
    "ulke phone tel telephone telefon telefoon telefono fax email mail contact kontakt note notiz comment remark "
    "bemerkung opmerking remarque nota not revenue sales turnover umsatz omzet margin value wert priority prioritat "
    "frequency sequence seq reihenfolge volgorde rank status segment area zone flache surface sqm employee staff "
    "manager rep owner group gruppe groep vat rating elevation altitude accuracy current house hausnummer huisnummer",
    "": "the a of te zu de del du des la le el en in der die das het for fur pour para d l and und et center centre "
    "centro zentrum centrum merkez merkezi list liste lijst lista listesi table tabelle tabel data daten master stamm "
    "candidate potential operating running betrieb grand genel ara sous expected usual typical planned",
}


class Unit(NamedTuple):
    """Units with the same `base` convert into each other: this one is `factor` of it."""

    dimension: str
    label: str
    base: str
    factor: Fraction = Fraction(1)


def _family(dimension: str, base: str, **members: tuple[str, str]) -> dict[str, Unit]:
    return {
        word: Unit(dimension, label, base, Fraction(factor))
        for label, (factor, words) in members.items()
        for word in (label.lower(), *words.split())
    }


def _apart(dimension: str, **members: str) -> dict[str, Unit]:
    return {word: Unit(dimension, label, label) for label, words in members.items() for word in words.split()}


UNITS = {
    **_family("load", "kg", g=("0.001", "gram"), kg=("1", "kilo kilogram kilogramm kilogramme kgs")),
    **_family("load", "kg", t=("1000", "ton tonne tonelada"), lb=("0.45359237", "lbs pound")),
    **_family("load", "l", litres=("1", "litre liter litro ltr lt"), hl=("100", ""), m3=("1000", "cbm")),
    **_apart(
        "load",
        crates="crate kiste kasten krat kratten caisse casier kasa cassa",
        cases="case box boxes carton karton doos dozen caja koli colli colis parcel paket",
        pallets="pallet palette palet pal plt",
        cages="cage rollcage rollcontainer container",
        kegs="keg fass fasser fust barrel barril",
        bottles="bottle flasche fles flessen bouteille botella sise",
        units="unit piece pcs item stuck stk stuk einheit unite unidad birim",
    ),
    **_apart("money", EUR="eur euro", USD="usd dollar", GBP="gbp", CHF="chf", TRY="try tl lira", PLN="pln zl"),
    **_apart("money", SEK="sek", NOK="nok", DKK="dkk", CZK="czk", JPY="jpy", CAD="cad", AUD="aud", INR="inr"),
    "keur": Unit("money", "kEUR", "EUR", Fraction(1000)),
    "teur": Unit("money", "kEUR", "EUR", Fraction(1000)),
    "meur": Unit("money", "MEUR", "EUR", Fraction(10**6)),
    **_family("length", "km", km=("1", "kilometre kilometer kilometro kms"), m=("0.001", "metre meter metro")),
    **_family("length", "km", mi=("1.609344", "mile meile mijl milla")),
    **_family("time", "min", min=("1", "mins minute minuut minuten minuto dakika dk")),
    **_family(
        "time",
        "min",
        h=("60", "hr hrs hour std stunde uur uren saat"),
        s=("1/60", "sec second sekunde seconde segundo saniye"),
    ),
    **_family("speed", "kmh", kmh=("1", "kph"), mph=("1.609344", "")),
}
MULTIPLES = {
    **dict.fromkeys(("k", "thousand", "tsd", "tausend", "duizend", "millier", "bin", "000", "1000"), 1000),
    **dict.fromkeys(("million", "mio", "mln", "millon", "milyon"), 10**6),
}
