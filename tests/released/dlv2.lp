% Written by omqx 0.1.0, with the compact rewriting.
% Query: q(?x, ?y) :- attends(?x, ?y), credits(?y, "5"^^xsd:integer)
% Closed: Course
% Target: dlv2. Get the facts from `omqx facts`, and run:
%     dlv2 --silent --no-projection --query-algorithm=ict --filter=answer/2 program.dl facts.dl
% The certain answers are the cautious consequences of answer/2.
% If there is no stable model, the input is inconsistent.

% Bachelor ⊑ Student ⊓ ∀attends.¬Advanced  [school.omq:5]
:- aux1(X), c_Advanced(X).
c_Student(X) :- c_Bachelor(X).

% Tutor ⊑ Student ⊔ Teacher  [school.omq:6]
c_Student(X) | c_Teacher(X) :- c_Tutor(X).

% Tutor ⊑ ¬Teacher  [school.omq:7]
:- c_Teacher(X), c_Tutor(X).

% Bachelor ⊑ Student ⊓ ∀attends.¬Advanced  [school.omq:5]
aux1(Y) :- c_Bachelor(X), any_r_attends(X,Y).

% Student ⊑ ∃attends.Course: a witness among the individuals  [school.omq:4]
has_some1_witness(X) :- r_attends(X,Y), c_Course(Y).
some1_witness(X,Y) | no_some1_witness(X,Y) :- c_Student(X), c_Course(Y), not has_some1_witness(X).
some_some1_witness(X) :- some1_witness(X,Y).
:- c_Student(X), not has_some1_witness(X), not some_some1_witness(X).
any_r_attends(X,Y) :- some1_witness(X,Y).

% the query
answer(Z,X) :- d_credits(X,Y), any_r_attends(Z,X), named(Z), named(X), same_value("'5'http://www.w3.org/2001/XMLSchema#integer",Y).

% literals are compared by value
same_value(Y,Y) :- d_credits(X,Y).
part1(Y) :- d_credits(X,Y).
same_value(Z,Y) :- part1(Y), canonical(Y,Z).
same_value(Z,Y) :- part1(Y), canonical(Z,Y).
same_value(V,Y) :- part1(Y), canonical(Y,Z), canonical(V,Z).

% an answer holds under all its names
answer(Y,X2) :- answer(X1,X2), alias(X1,Y).
answer(X1,Y) :- answer(X1,X2), alias(X2,Y).

% the individuals
:- different(X,X).

% a blank node may be an element of its own, or the same as another
stands_for(X,Y) | no_stands_for(X,Y) :- blank(X), may_be(X,Y).
some_stands_for(X) :- stands_for(X,Y).
:- blank(X), not some_stands_for(X).
:- stands_for(X,Y), stands_for(X,Other), Y != Other.
may_be(X,X) :- blank(X).
may_be(X,Y) :- blank(X), c_Course(Y).
may_be(X,Y) :- occurs_in(X,"http://example.org/school#Course"), named(Y).
may_be(X,Y) :- occurs_in(X,"http://example.org/school#Course"), blank(Y).

% what is sure holds whatever is chosen
any_r_attends(X1,X2) :- r_attends(X1,X2).

% rules that never fire, but keep DLV2's grounder from losing consequences
c_Student(X) :- c_Teacher(Y0), never(X).
c_Teacher(X) :- c_Student(Y0), never(X).
some1_witness(X,X) :- no_some1_witness(Y0,Y1), never(X).
no_some1_witness(X,X) :- some1_witness(Y0,Y1), never(X).
stands_for(X,X) :- no_stands_for(Y0,Y1), never(X).
no_stands_for(X,X) :- stands_for(Y0,Y1), never(X).
