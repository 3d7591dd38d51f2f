"""What the demo company sells."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from whitespot.demo.calendar import DAYS

# (category, subcategory): "name price, ...". Ten products each.
RANGES = {
    ("Safety", "Protective wear"): (
        "Safety helmet 14, Hi-vis vest 6, Safety boots 58, Cut-resistant gloves 9, "
        "Safety glasses 7, Ear defenders 19, Dust masks FFP3 32, Knee pads 16, "
        "Work trousers 39, Fall-arrest harness 115"
    ),
    ("Safety", "First aid and fire"): (
        "First-aid kit 42, Plaster refill 12, Eyewash station 64, Burn dressings 18, "
        "Foam extinguisher 55, Fire blanket 21, Smoke alarm 17, Exit signs 11, "
        "Cold packs 14, Defibrillator pads 89"
    ),
    ("Tools", "Power tools"): (
        "Cordless drill 165, Angle grinder 98, Impact driver 149, Rotary hammer 285, "
        "Circular saw 175, Battery pack 18 V 79, Masonry drill bits 27, Saw blades 34, "
        "Laser level 135, Site work light 62"
    ),
    ("Tools", "Welding"): (
        "MIG welding wire 46, Welding electrodes 29, Welding helmet 125, Welding gauntlets 15, "
        "Contact tips 18, Gas regulator 74, Anti-spatter spray 8, Cutting discs 23, "
        "Flap discs 31, Earth clamp 13"
    ),
    ("Tools", "Fasteners"): (
        "Hex bolts M10 24, Lock nuts M10 11, Flat washers 6, Wood screws 15, "
        "Concrete anchors 38, Blind rivets 13, Threaded rod 19, Wall plugs 7, "
        "Angle brackets 22, Chemical anchor resin 17"
    ),
    ("Maintenance", "Lubricants and bearings"): (
        "Hydraulic oil 20 l 82, Lithium grease 9, Penetrating oil 7, Cutting fluid 54, "
        "Ball bearings 21, V-belts 16, O-ring kit 28, Brake cleaner 5, "
        "Threadlocker 19, Grease gun 36"
    ),
    ("Maintenance", "Electrical"): (
        "Installation cable 100 m 88, Cable ties 6, Circuit breakers 12, Junction boxes 14, "
        "LED panels 33, Terminal blocks 25, Insulating tape 8, Cable trunking 18, "
        "Multimeter 95, Extension reel 49"
    ),
    ("Packaging", "Shipping supplies"): (
        "Shipping cartons 38, Packing tape 19, Bubble wrap 27, Padded mailers 23, "
        "Void-fill paper 34, Thermal labels 16, Document pouches 21, Tape dispenser 12, "
        "Safety cutter 8, Parcel scale 110"
    ),
    ("Packaging", "Pallet handling"): (
        "Stretch film 44, Euro pallets 17, Strapping band 52, Strapping tensioner 128, "
        "Edge protectors 26, Pallet truck 345, Ratchet straps 14, Floor marking tape 22, "
        "Stacking crates 13, Shelving bay 185"
    ),
    ("Cleaning", "Washroom"): (
        "Paper hand towels 29, Toilet rolls 26, Foam soap 18, Soap dispenser 24, "
        "Air freshener 9, Bin liners 13, Sanitary cleaner 11, Towel dispenser 41, "
        "Descaler 10, Facial tissues 15"
    ),
    ("Cleaning", "Floor care"): (
        "Floor cleaner 10 l 31, Microfibre mops 17, Mop trolley 139, Scrubber pads 22, "
        "Vacuum bags 14, Wet-floor sign 10, Entrance mat 68, Floor polish 47, "
        "Microfibre cloths 12, Wet and dry vacuum 265"
    ),
    ("Hygiene", "Clinical hygiene"): (
        "Nitrile gloves 11, Hand disinfectant 16, Surface wipes 9, Surgical masks 7, "
        "Disposable aprons 13, Couch rolls 35, Sharps containers 6, Hair nets 8, "
        "Overshoes 10, Instrument disinfectant 48"
    ),
    ("Hygiene", "Catering"): (
        "Dishwasher detergent 43, Rinse aid 28, Catering foil 15, Takeaway boxes 37, "
        "Napkins 20, Kitchen degreaser 14, Food date labels 9, Probe thermometer 32, "
        "Piping bags 12, Gastronorm containers 18"
    ),
    ("Office", "Paper and printing"): (
        "Copy paper A4 27, Black toner 84, Colour toner set 210, Envelopes 19, "
        "Lever arch files 23, Notebooks 14, Ballpoint pens 9, Whiteboard markers 8, "
        "Laminating pouches 13, Archive boxes 25"
    ),
    ("Office", "Break room"): (
        "Coffee beans 19, Tea selection 12, Milk portions 11, Sugar sticks 9, "
        "Paper cups 24, Mineral water 10, Biscuit assortment 16, Water filters 38, "
        "Wooden stirrers 5, Coffee machine tablets 21"
    ),
}
FREIGHT_ID = "FREIGHT"
LAUNCHED_LATE = 9
DISCONTINUED = 5


@dataclass(frozen=True)
class Catalogue:
    """`table` is the product file, with freight last; the arrays cover the goods before it."""

    table: pd.DataFrame
    subcategory: np.ndarray
    price: np.ndarray
    margin: np.ndarray
    appeal: np.ndarray  # the chance that an account with the matching need ever buys it
    reorder_days: np.ndarray
    first_day: np.ndarray
    last_day: np.ndarray


def make_catalogue(rng: np.random.Generator) -> Catalogue:
    goods = pd.DataFrame(
        [
            (f"{category[:3].upper()}-{shelf}{slot:02}", *item.rsplit(" ", 1), category, name)
            for shelf, ((category, name), items) in enumerate(RANGES.items(), start=10)
            for slot, item in enumerate(items.split(", "), start=1)
        ],
        columns=["product_id", "name", "price", "category", "subcategory"],
    )
    count = len(goods)
    price = goods.pop("price").to_numpy(dtype=float) - rng.choice([0.05, 0.1, 0.5], count)
    launched, dropped = np.split(
        rng.choice(count, LAUNCHED_LATE + DISCONTINUED, replace=False), [LAUNCHED_LATE]
    )
    first_day, last_day = np.zeros(count), np.full(count, DAYS)
    first_day[launched] = rng.integers(DAYS // 3, DAYS - 150, len(launched))
    last_day[dropped] = rng.integers(DAYS // 2, DAYS - 200, len(dropped))

    freight = pd.DataFrame([[FREIGHT_ID, "Freight", "Services", "Delivery"]], columns=goods.columns)
    table = pd.concat([goods, freight], ignore_index=True)
    table["discontinued"] = np.where(table.index.isin(dropped), "yes", "no")
    return Catalogue(
        table=table,
        subcategory=goods["subcategory"].to_numpy(),
        price=price,
        margin=rng.uniform(0.22, 0.45, count),
        appeal=rng.uniform(0.72, 0.98, count),
        reorder_days=rng.uniform(90, 240, count) * np.where(price > 90, 3, 1),
        first_day=first_day,
        last_day=last_day,
    )
