"""Spreadsheets as users would have them. Each function draws one row with its text. All are model-written."""

import datetime

TOWNS = ["Oslo", "Lima", "Pune", "Quito", "Turku", "Osaka", "Bern", "Accra", "Hanoi", "Perth"]


def name(chance):
    return "".join(chance.choice(letters) for letters in ("BDKLMNPRT", "aeiou", "lmnrs", "aeiou", "dkta"))


def timetable(chance):
    start = datetime.datetime(2025, 1, 1, 7) + datetime.timedelta(chance.randrange(400), 1800 * chance.randrange(28))
    day = f"{start.day}{'th' if 10 < start.day < 14 else {1: 'st', 2: 'nd', 3: 'rd'}.get(start.day % 10, 'th')}"
    time = f"{start.hour % 12 or 12}{':30' * bool(start.minute)}{'pm' if start.hour > 11 else 'am'}"
    row = {"Talk": name(chance), "Date": f"{start:%d/%m/%Y}", "Start": f"{start:%H:%M}"}
    return row, f"{row['Talk']} is on {start:%A} the {day} of {start:%B} at {time}."


def staff(chance):
    sex, years = chance.choice("FM"), chance.randint(1, 14)
    row = {"Name": f"{name(chance)} {name(chance)}", "Sex": sex, "Years": years, "Office": chance.choice(TOWNS).upper()}
    they, their = ("She", "her") if sex == "F" else ("He", "his")
    spent = f"{years} year{'s' * (years > 1)}"
    return row, f"{row['Name']} works in {row['Office'].title()}. {they} has led {their} team for {spent}."


def revenue(chance):
    amount = chance.choice([chance.randrange(1_100_000, 900_000_000), chance.randrange(1_100, 90_000) * 1_000_003])
    said = f"{amount / 1e9:.1f} billion" if amount > 1e9 else f"{amount / 1e6:.1f} million"
    row = {"Company": name(chance), "Revenue": amount, "Year": chance.randint(2010, 2025)}
    return row, f"{row['Company']} earned ${said} in {row['Year']}."


def ledger(chance):
    cents = chance.choice([-1, 1]) * chance.randrange(100, 900_000)
    row = {"Account": f"{chance.randrange(99999):06}", "Balance (cents)": cents}
    return row, f"Account {row['Account']} stands at {'-' * (cents < 0)}£{abs(cents) / 100:,.2f} today."


def race(chance):
    place, words = (
        chance.randint(1, 9),
        ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"],
    )
    bib = chance.randint(10, 130)
    suffix = "th" if 10 < bib % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(bib % 10, "th")
    row = {"Runner": name(chance), "Place": place, "Race": bib}
    return row, f"{row['Runner']} came {words[place - 1]} in the {bib}{suffix} race."


def forecast(chance):
    degrees = chance.choice([chance.randint(2, 8), chance.randint(26, 38)])
    row = {
        "City": chance.choice(TOWNS),
        "High": degrees,
        "Sky": chance.choice(["LIGHT_RAIN", "CLEAR_SKY", "LOW_CLOUD"]),
    }
    sky = row["Sky"].lower().replace("_", " ")
    return (
        row,
        f"It will be {'hot' if degrees > 20 else 'cold'} in {row['City']}, with {sky} and a high of {degrees}°C.",
    )


def russian_flats(chance):
    town, rooms = (
        chance.choice(["Москва", "Самара", "Тула", "Пенза", "Омск", "Томск", "Курск", "Псков"]),
        chance.randint(1, 7),
    )
    noun = "комната" if rooms == 1 else "комнаты" if rooms < 5 else "комнат"
    price = chance.randrange(20, 900) * 1000
    said = f"{price:,}".replace(",", " ")
    return {
        "город": town,
        "комнат": rooms,
        "цена": price,
    }, f"Квартира в {town.removesuffix('а')}е: {rooms} {noun}, {said} руб."


def turkish_branches(chance):
    town = chance.choice(["İzmir", "Ankara", "Bursa", "Edirne", "Adana", "Mersin", "Konya", "Rize", "Van", "Mardin"])
    vowel = next(letter for letter in reversed(town) if letter in "aeiu")
    row = {"şube": name(chance), "şehir": town}
    return row, f"{row['şube']} şubesi {town}'d{'e' if vowel in 'ei' else 'a'} açıldı."


def korean_menu(chance):
    dish = chance.choice(["김밥", "라면", "불고기", "잡채", "비빔밥", "만두", "냉면", "떡볶이", "순대", "국밥"])
    price = chance.randrange(30, 200) * 100
    return {"메뉴": dish, "가격": price}, f"{dish}{'은' if (ord(dish[-1]) - 0xAC00) % 28 else '는'} {price:,}원입니다."


def parcels(chance):
    row = {"Parcel": f"P{chance.randrange(9999)}", **{side: chance.randint(5, 60) for side in ("L", "W", "H")}}
    row["Fragile"] = chance.choice([0, 1])
    note = "Handle it with care." if row["Fragile"] else "It can be stacked."
    return row, f"Parcel {row['Parcel']} measures {row['L']}x{row['W']}x{row['H']}cm. {note}"


def contacts(chance):
    who, count = name(chance), chance.choice([chance.randint(2, 9), chance.randint(10, 80)])
    words = ["two", "three", "four", "five", "six", "seven", "eight", "nine"]
    tags = chance.sample(["sales", "billing", "returns", "press", "hiring"], chance.randint(1, 3))
    row = {
        "Email": f"{who.lower()}_x@mail.example",
        "Phone": f"+44 20 79{chance.randrange(10, 99)} 0{chance.randrange(100, 999)}",
    }
    row |= {"Open": count, "Topics": "|".join(tags)}
    topics = " or ".join(tags) if len(tags) < 3 else f"{tags[0]}, {tags[1]}, or {tags[2]}"
    open_ = words[count - 2] if count < 10 else count
    return row, f"{row['Email']} ({row['Phone']}) has {open_} open tickets about {topics}."


def invoices(chance):
    currency, total = chance.choice(["USD", "EUR", "GBP"]), chance.randrange(500, 900_000) / 100
    row = {"Customer": name(chance), "Currency": currency, "Total": total, "Paid": chance.choice(["Y", "N"])}
    sign, state = {"USD": "$", "EUR": "€", "GBP": "£"}[currency], "has paid" if row["Paid"] == "Y" else "still owes"
    return row, f"{row['Customer']} {state} {sign}{total:,.2f}."


SHEETS = [
    timetable, staff, revenue, ledger, race, forecast,
    russian_flats, turkish_branches, korean_menu, parcels, contacts, invoices,
]  # fmt: skip
